"""The commands, grouped as `--help` groups them.

Running a command imports its whole file. So a command that needs far more than the rest of its group, or far
less, has a file of its own. That goes for all five under "Ask".
"""
