from django.contrib.auth.backends import ModelBackend


class Backend(ModelBackend):
    """Stored sessions name this class, so moving it would sign everyone out."""
