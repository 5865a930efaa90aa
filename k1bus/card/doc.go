// Package card models hardware for the K1-Bus: a console, an 88C192 serial
// card and an ATA disk. Each is a k1bus.Card, and needs no machine to be used.
//
// Times are virtual, and count from power-up.
package card
