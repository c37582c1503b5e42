"""What an auditor would object to, found before they do."""
