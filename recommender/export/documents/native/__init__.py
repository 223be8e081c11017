"""From a plot's traces to a chart that PowerPoint and Excel can edit."""
