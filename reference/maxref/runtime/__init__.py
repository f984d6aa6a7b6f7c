"""What every public function needs as it runs: valid arguments, errors, deadlines and Ctrl-C."""
