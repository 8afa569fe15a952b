"""The questions that users ask. Each picks among the engines and labels its answer."""
