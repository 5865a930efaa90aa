// Package race lets tests leave out what the race detector makes too slow.
package race
