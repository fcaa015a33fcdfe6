// Command bergen writes reflection-free BER methods for the tagged structs of
// the package in the current folder.
//
// A directive in a type's comment says what the type is:
//
//	//ber:sequence     a SEQUENCE
//	//ber:choice       a CHOICE: one field is present
//	//ber:enumerated   an ENUMERATED; gets a String method from its constants
//	//ber:octet        an OCTET STRING (SIZE(1)) held in a uint8
//
// The word "pdu" after sequence or choice adds the exported Append and Parse.
// A constant's name in the standard is its line comment or, failing that, its
// Go name with a small first letter.
//
// Each field carries `ber:"name,tag[,option...]"`. The tag is a context tag
// number, or "u" for the type's universal tag. Tagging is implicit, except
// around a CHOICE (X.680 31.2.7). Options:
//
//	req       a string or list that must be present
//	wrapped   an OCTET STRING that holds the encoding of a CHOICE
//	read      a field that is accepted but never sent
//	max=N     the most elements that a list may have
//	empty     a list that may have none
//	cs1, cs2, inap, cap, v2, v3-4, ...   the versions that have the field, in
//	          any number of options (default: all)
//
// A field is optional if it is a ber.Opt, a ber.Null, or a string or list
// without req. The fields of an embedded struct count as the outer type's own,
// which is how an untagged CHOICE is written.
//
// Append leaves out the fields that its version lacks. Parse accepts them all,
// and skips unknown elements. Where two fields share a tag it tells them apart
// by the constructed bit or, failing that, by the version.
package main

import (
	"flag"
	"fmt"
	"go/format"
	"os"
)

func main() {
	out := flag.String("o", "ber_gen.go", "file to write")
	flag.Parse()
	source, err := generate(".", *out)
	if err == nil {
		err = os.WriteFile(*out, source, 0o644)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bergen:", err)
		os.Exit(1)
	}
}

// generate returns the methods for the package in dir, ignoring the earlier
// output named skip.
func generate(dir, skip string) ([]byte, error) {
	s, err := loadSchema(dir, skip)
	if err != nil {
		return nil, err
	}
	var w writer
	w.file(s)
	return format.Source(w.Bytes())
}
