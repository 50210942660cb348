"""What routes need where windows bind, or where legs are missing."""
