"""Getting certificates, notices and reminders to the customer."""
