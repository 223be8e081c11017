"""What runs the pages: routing, background jobs, polling, actions and downloads."""
