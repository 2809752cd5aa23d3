"""The API's results as the page shows them, in the report's wording and with its charts."""
