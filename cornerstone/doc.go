// Package cornerstone runs programs for MME, the 16-bit stack machine under
// Infocom's Cornerstone database (1985). ZILF compiles games for it, too.
//
// A program is two files. The .MME file holds the tables of modules, the global
// variables and the initial RAM; the .OBJ file holds the code and, after it,
// read-only data. [Load] takes both.
//
// The machine draws on an 80 by 25 screen and polls a PC keyboard. A host that
// sets [vm.Env.Screen] shows that screen as it likes. Otherwise the text of the
// final screen is written to [vm.Env.Output] when the program ends.
//
// Comments use the notation of docs/cornerstone.md. A handle is the address of
// a word in RAM. Its raw bytes count from that word, and its payload from the
// next, since a string's first word is its length.
package cornerstone
