package experiments

// OwnPackets is what a lab that stays up has seen of the user's packets during an event.
type OwnPackets struct {
	// Sent counts those that hosts sent into the network, and Shed those for which the lab had no room.
	Sent int `json:"sent"`
	Shed int `json:"shed"`
	// Looped counts those that crossed a link again in the same direction, each once.
	Looped int       `json:"looped"`
	Loops  []OwnLoop `json:"loops"`
}

// OwnLoop counts the user's packets that went round the same routers.
type OwnLoop struct {
	// Destination is a name or, if the topology has none for it, an address.
	Destination string   `json:"destination"`
	Routers     []string `json:"routers"`
	Packets     int      `json:"packets"`
}
