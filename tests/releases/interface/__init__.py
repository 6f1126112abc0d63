"""What other people's programs, files and habits lean on, as {section: {place: facts}}. See docs/interface.md.

A place inside another is named `outer > inner`. `comparing` says how each fact may change.
"""
