"""Speed and memory, measured by `make bench`. The tests borrow only `families`."""
