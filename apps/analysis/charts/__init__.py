"""Plotly figures as plain JSON, drawn by static/charts.js."""
