"""What maintains the course, and is not shipped with it."""
