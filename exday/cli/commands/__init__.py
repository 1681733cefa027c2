"""The commands.

Running a command imports its whole file, so commands share a file only if they need the same modules.
"""
