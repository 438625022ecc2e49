"""Running a laboratory: health, logs, reminders, upgrades, verification, backup and restore."""
