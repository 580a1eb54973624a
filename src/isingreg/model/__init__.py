"""The statistical model. Nothing here knows of files, studies or plots."""
