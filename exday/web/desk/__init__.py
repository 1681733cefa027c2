"""The pages for people: plain HTML and forms, without scripts."""
