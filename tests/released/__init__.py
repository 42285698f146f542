"""What has been released keeps working. These tests and their files stay for good: add to them, never regenerate."""
