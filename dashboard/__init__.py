"""Everything that knows about Dash, Plotly or HTTP. See docs/architecture.md."""
