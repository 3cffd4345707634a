"""From a file to a verdict that can be sent to a colleague."""
