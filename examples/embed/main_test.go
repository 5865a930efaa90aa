package main

func Example() {
	main()
	// Output:
	// 4
	// host: paused after 10 instructions
	// 25
	// host: paused after 20 instructions
	// host: divide by zero in "OPR 0, DIV" at address 4
}
