package main

func Example() {
	main()
	// Output:
	// A CARD BRINGS ITS OWN DRIVER,
	// IN BYTECODE THAT ANY HOST CAN RUN.
	// THIS TEXT IS LONGER THAN THE DRIVER'S RINGS.
	// 105 interrupts in 216ms of virtual time
}
