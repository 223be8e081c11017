"""Settings and geometry that several families of techniques use."""
