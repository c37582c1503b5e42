"""What the Worksheet page reads, and the edits that it sends."""
