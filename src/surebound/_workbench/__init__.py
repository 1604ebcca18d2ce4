"""A local page for editing a study. It holds no statistics.

The text of the file is the only state: `editing` changes it, the ordinary readers read it, a worker
process analyses what they read, and `pages` shows the outcome.
"""
