"""The local web page for calibrating and driving."""
