"""What a user can take away: data as CSV, a Python script, the scenario as a file, a QR code."""
