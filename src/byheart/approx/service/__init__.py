"""`byheart serve`, which shares results between processes and devices, and its client."""
