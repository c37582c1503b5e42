"""Mail, if the installation has a mail server."""
