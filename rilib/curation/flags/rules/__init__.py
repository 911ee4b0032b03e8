"""The flag rules: functions that take a Scene and yield Flags. rilib.curation.flagging lists them in order."""
