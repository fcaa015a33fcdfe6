// Package entities lists the nodes that capload emulates.
package entities

import (
	"github.com/capload/capload/internal/node"
	"github.com/capload/capload/internal/node/gprsssf"
	"github.com/capload/capload/internal/node/gsmssf"
	"github.com/capload/capload/internal/node/hlr"
	"github.com/capload/capload/internal/node/smsssf"
	"github.com/capload/capload/internal/node/ussd"
)

// All is what every machine of a run is made with.
var All = node.Roles{gsmssf.Role, smsssf.Role, gprsssf.Role, hlr.Role, ussd.Role}
