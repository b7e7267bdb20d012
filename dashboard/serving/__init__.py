"""The Dash app, and all between a request and a page's view."""
