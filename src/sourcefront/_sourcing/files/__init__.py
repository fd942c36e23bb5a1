"""Reading and writing. All tolerance of messy input lives here."""
