package main

func Example() {
	main()
	// Output: 0 1 3 2 6 7 5 4
}
