"""What tests share: test data, brute forces, planted bugs and ways to run maxref."""
