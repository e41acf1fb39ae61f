"""What every subject stands on: checks of arguments, bad rows, dates, and the runtime."""
