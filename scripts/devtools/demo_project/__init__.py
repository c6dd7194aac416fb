"""What scripts/demo runs on the installed wheel."""
