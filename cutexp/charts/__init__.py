"""Charts described once, and drawn by plotly for the page or by matplotlib for print."""
