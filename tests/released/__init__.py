"""What released versions of Rotable promised their users, which must keep working."""
