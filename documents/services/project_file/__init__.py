"""The whole project as versioned JSON."""
