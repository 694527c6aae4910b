"""What benchmarks/run and benchmarks/performance are made of."""
