"""The one reader of an action's terms in prose, in English or German."""
