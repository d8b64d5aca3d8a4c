"""What the geometry and the integer models both build on: compiling, threads, deadlines and sparse rows."""
