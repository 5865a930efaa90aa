// Package conformance is a small conformance suite, to copy as the start of your own.
//
// It has cases of both kinds: a table in conformance_test.go, and folders in
// testdata. Run them all with "go test", or the folders alone with
// "retrovm test testdata".
package conformance
