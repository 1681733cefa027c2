"""The `exday` command. It only parses and shows."""

import gc

# Imports and commands make many objects and few cycles, so a search for cycles is mostly in vain. With this many
# objects between two searches, a short command makes none. It is set here to come before all other imports.
gc.set_threshold(200_000)
