"""The flag rules. Each is a function that takes a Scene and yields Flags; rilib.curation.flagging lists them in order."""
