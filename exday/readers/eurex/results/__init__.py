"""The figures of an adjustment result, whose layout varies from action to action."""
