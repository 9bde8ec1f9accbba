-- Wireshark dissector for sgroute's captures: LCSM, LOAD, G3-PLC's LOADng, and the mesh header of
-- data frames. It is one file so that installing it is one copy.
--
-- A field's filter name is its format, then its key in sgroute.decode(): load.rreq_id,
-- lcsm.readings.origin, loadng_g3.seq_num.

local LOCAL_EXPERIMENT_ETHERTYPE = 0x88B5
local PREFIX_VERSION = 1
local KIND_DATA = 1

-- Declaring fields ---------------------------------------------------------------------------------

local function number(label, bits, mask, names)
    return function(filter)
        return ProtoField["uint" .. bits](filter, label, base.DEC, names, mask)
    end
end

local function flag(label, mask)
    return function(filter)
        return ProtoField.bool(filter, label, 8, nil, mask)
    end
end

local function address(label)
    return function(filter)
        return ProtoField.bytes(filter, label, base.COLON)
    end
end

local function octets(label)
    return function(filter)
        return ProtoField.bytes(filter, label)
    end
end

local function declare(name, title, makers)
    local format = { proto = Proto(name, title), fields = {} }
    local all = {}
    for key, make in pairs(makers) do
        format.fields[key] = make(name .. "." .. key)
        all[#all + 1] = format.fields[key]
    end
    format.proto.fields = all
    format.flaw = ProtoExpert.new(name .. ".malformed", "Malformed", expert.group.MALFORMED,
        expert.severity.ERROR)
    format.proto.experts = { format.flaw }
    return format
end

-- Reading them -------------------------------------------------------------------------------------

local function expect(holds, flaw)
    if not holds then
        error({ flaw = flaw })
    end
end

local Cursor = {}
Cursor.__index = Cursor

function Cursor:left()
    return self.stop - self.at
end

function Cursor:peek(length)
    expect(length <= self:left(), "The frame is cut short")
    return self.tvb(self.at, length)
end

-- Shows the next octets as each of the fields named, which share them through their masks.
function Cursor:take(length, ...)
    local range = self:peek(length)
    for _, key in ipairs({ ... }) do
        self.tree:add(self.fields[key], range)
    end
    self.at = self.at + length
    return range
end

function Cursor:address(length, key)
    return self:take(length, key):bytes():tohex(true, ":")
end

function Cursor:payload(length, key)
    if length > 0 then
        self:take(length, key)
    end
end

-- Puts whatever `read` takes into a branch of its own.
function Cursor:branch(label, read)
    local outer, start = self.tree, self.at
    self.tree = outer:add(self:peek(1), label)
    read(self)
    self.tree:set_len(self.at - start)
    self.tree = outer
end

local function has_bit(octet, bit)
    return math.floor(octet / bit) % 2 == 1
end

local function name_of(names, code)
    expect(names[code], "The message type is unknown")
    return names[code]
end

-- `format.read` takes a whole frame, and returns a line for the Info column.
local function dissect(format, tvb, start, pinfo, root, address_length)
    local tree = root:add(format.proto, start < tvb:len() and tvb(start) or tvb())
    local cursor = setmetatable(
        { tvb = tvb, at = start, stop = tvb:len(), tree = tree, fields = format.fields }, Cursor)
    local sound, result = pcall(function()
        local summary = format.read(cursor, address_length)
        expect(cursor:left() == 0, "Octets follow the message")
        return summary
    end)
    if sound then
        pinfo.cols.info = result
    elseif type(result) == "table" then
        tree:add_proto_expert_info(format.flaw, result.flaw)
        pinfo.cols.info = "Malformed: " .. result.flaw
    else
        error(result)
    end
end

-- The mesh header (RFC 4944 section 5.2) -----------------------------------------------------------

local MESH_SHORT, MESH_LONG, DEEP_HOPS_LEFT = 0xB, 0x8, 15

local function with_mesh_fields(makers)
    makers["mesh.hops_left"] = number("Hops left", 8)
    makers["mesh.originator"] = address("Originator")
    makers["mesh.final_destination"] = address("Final destination")
    return makers
end

local function read_mesh(cursor, address_length)
    local ends
    cursor:branch("Mesh header", function()
        local range = cursor:take(1)
        expect(range:bitfield(0, 4) == (address_length == 2 and MESH_SHORT or MESH_LONG),
            "The mesh header does not fit the address length")
        local hops_left = range:bitfield(4, 4)
        if hops_left == DEEP_HOPS_LEFT then
            range = cursor:take(1)
            hops_left = range:uint()
        end
        cursor.tree:add(cursor.fields["mesh.hops_left"], range, hops_left)
        expect(hops_left > 0, "No hops are left")
        ends = cursor:address(address_length, "mesh.originator")
        ends = ends .. " to " .. cursor:address(address_length, "mesh.final_destination")
    end)
    return ends
end

local data = declare("sgroute_data", "sgroute data frame",
    with_mesh_fields({ payload = octets("Payload") }))

function data.read(cursor, address_length)
    local ends = read_mesh(cursor, address_length)
    local length = cursor:left()
    cursor:payload(length, "payload")
    return ("Data, %d octets, %s"):format(length, ends)
end

-- LOAD (draft-daniel-6lowpan-load-adhoc-routing-03 section 5.3), with load-g3's joining ------------

local LOAD_TYPES = {
    [1] = "RREQ", [2] = "RREP", [3] = "RERR",
    [0xF0] = "BEACON_REQUEST", [0xF1] = "BEACON", [0xF2] = "JOIN", [0xF3] = "ACCEPT",
}
local COST_TYPES = { [0] = "Hop count", [15] = "G3-PLC composite" }

local load_format = declare("load", "6LoWPAN Ad Hoc On-Demand Distance Vector Routing",
    with_mesh_fields({
        type = number("Type", 8, nil, LOAD_TYPES),
        repair = flag("Local repair", 0x80),
        cost_type = number("Cost type", 8, 0xF0, COST_TYPES),
        weak_links = number("Weak links", 8, 0x0F),
        rreq_id = number("RREQ ID", 8),
        route_cost = number("Route cost", 8),
        destination = address("Destination"),
        originator = address("Originator"),
        error_code = number("Error code", 8, nil,
            { [0] = "No available route", [1] = "Low battery", [2] = "Cost type not supported" }),
        unreachable = address("Unreachable destination"),
        rc_coord = number("Route cost to coordinator", 16),
        device = address("Device"),
        coordinator = address("Coordinator"),
    }))

local function load_address_length(flags, short_bit)
    return has_bit(flags, short_bit) and 2 or 8
end

local function read_load_route_message(cursor)
    local flags = cursor:take(1, "repair"):uint()
    cursor:take(1, "cost_type", "weak_links")
    local id = cursor:take(1, "rreq_id"):uint()
    local cost = cursor:take(1, "route_cost"):uint()
    local destination = cursor:address(load_address_length(flags, 0x40), "destination")
    local originator = cursor:address(load_address_length(flags, 0x20), "originator")
    return (" %d, %s seeks %s, cost %d%s"):format(id, originator, destination, cost,
        has_bit(flags, 0x80) and ", repair" or "")
end

function load_format.read(cursor)
    local first = cursor:peek(1)
    local meshed = first:bitfield(0, 2) == 2
    if meshed then
        read_mesh(cursor, load_address_length(first:uint(), 0x20))
    end
    local name = name_of(LOAD_TYPES, cursor:take(1, "type"):uint())
    local detail = ""
    if name == "RERR" then
        local flags = cursor:take(1):uint()
        cursor:take(1, "error_code")
        detail = ", no route to " .. cursor:address(load_address_length(flags, 0x80), "unreachable")
    elseif name == "JOIN" or name == "ACCEPT" then
        detail = " of " .. cursor:address(2, "device")
        if name == "ACCEPT" then
            cursor:take(2, "coordinator")
        end
    else
        expect(not meshed, "This type of message takes no mesh header")
        if name == "BEACON" then
            detail = ", RC_COORD " .. cursor:take(2, "rc_coord"):uint()
        elseif name ~= "BEACON_REQUEST" then
            detail = read_load_route_message(cursor)
        end
    end
    return name .. detail
end

-- LOADng in G3-PLC ---------------------------------------------------------------------------------

local G3_DISPATCH = 0x4001 -- ESC, then the extension type of RFC 8066
local G3_TYPES = {
    [0] = "RREQ", [1] = "RREP", [2] = "RERR",
    [252] = "PREQ", [253] = "PREP", [254] = "RLCREQ", [255] = "RLCREP",
}

local g3 = declare("loadng_g3", "LOADng for G3-PLC", {
    type = number("Type", 8, nil, G3_TYPES),
    destination = address("Destination"),
    originator = address("Originator"),
    expected_originator = address("Expected originator"),
    seq_num = number("Sequence number", 16),
    route_repair = flag("Route repair", 0x80),
    unicast = flag("Unicast RREQ", 0x40),
    metric_type = number("Metric type", 8, nil, COST_TYPES),
    route_cost = number("Route cost", 16),
    hop_limit = number("Hop limit", 8, 0xF0),
    hop_count = number("Hop count", 8, 0x0F),
    weak_links = number("Weak links", 8, 0xF0),
    error_code = number("Error code", 8, nil, { [0] = "No route", [1] = "Hop limit exceeded" }),
    unreachable_address = address("Unreachable address"),
    link_cost = number("Link cost", 8),
    ["hops.address"] = address("Address"),
    ["hops.metric_not_supported"] = flag("Metric not supported", 0x80),
    ["hops.link_cost"] = number("Link cost", 8),
})

-- The nibble is the low one in an RREQ or RREP, and the high one elsewhere.
local function show_metric_type(cursor, range, first_bit)
    cursor.tree:add(cursor.fields.metric_type, range, range:bitfield(first_bit, 4))
end

local function read_g3_hop(cursor)
    cursor:take(2, "hops.address")
    cursor:take(1, "hops.metric_not_supported")
    cursor:take(1, "hops.link_cost")
end

function g3.read(cursor)
    expect(cursor:take(2):uint() == G3_DISPATCH, "The frame does not start with 40 01")
    local name = name_of(G3_TYPES, cursor:take(1, "type"):uint())
    local destination = cursor:address(2, "destination")
    local originator = cursor:address(2, name == "PREP" and "expected_originator" or "originator")
    if name == "RREQ" or name == "RREP" then
        cursor:take(2, "seq_num")
        show_metric_type(cursor, cursor:take(1, "route_repair", "unicast"), 4)
        cursor:take(2, "route_cost")
        cursor:take(1, "hop_limit", "hop_count")
        cursor:take(1, "weak_links")
    elseif name == "RERR" then
        cursor:take(1, "error_code")
        cursor:take(2, "unreachable_address")
        cursor:take(1, "hop_limit")
    else
        show_metric_type(cursor, cursor:take(1), 0)
    end
    if name == "RLCREP" then
        cursor:take(1, "link_cost")
    elseif name == "PREQ" then
        cursor:take(3)
    elseif name == "PREP" then
        cursor:take(1)
        originator = cursor:address(2, "originator")
    end
    while (name == "PREQ" or name == "PREP") and cursor:left() > 0 do
        cursor:branch("Hop", read_g3_hop)
    end
    return ("%s, %s to %s"):format(name, originator, destination)
end

-- LCSM ---------------------------------------------------------------------------------------------

local LCSM_TYPES = { "NREQ", "NRES", "LPSTAMP", "LPACK", "GETN", "NLREP", "RREQ", "RRES", "DFREAD" }
local LCSM_COMMANDS = { NREQ = true, LPSTAMP = true, GETN = true, RREQ = true }
local LCSM_LEAST_ROUTE = { 0, 1, 1, 2, 1, 2, 1, 2, 0 }
local LCSM_NOBODY, LCSM_MAX_LAYERS = 0xFFFF, 100

local lcsm = declare("lcsm", "LCSM routing for smart metering", {
    source = address("Source"),
    route = address("Route"),
    sender_layer = number("Sender layer", 8),
    type = number("Type", 8, nil, LCSM_TYPES),
    length = number("Length", 16),
    command = flag("Command", 0x01),
    sequence = number("Sequence", 16),
    discovery = number("Discovery", 16),
    spread_ms = number("Spread of answers, ms", 32),
    threshold_lqi = number("Threshold LQI", 8),
    lqi = number("LQI", 8),
    more = flag("More to tell", 0x01),
    again = flag("Again", 0x01),
    acknowledged = number("Acknowledged", 16),
    payload = octets("Payload"),
    ["neighbours.address"] = address("Address"),
    ["neighbours.lqi_down"] = number("LQI down", 8),
    ["neighbours.lqi_up"] = number("LQI up", 8),
    ["known.origin"] = address("Origin"),
    ["known.number"] = number("Number", 8),
    ["readings.origin"] = address("Origin"),
    ["readings.number"] = number("Number", 8),
    ["readings.destination"] = address("Destination"),
    ["readings.payload"] = octets("Payload"),
})

local function read_lcsm_neighbour(cursor)
    cursor:take(2, "neighbours.address")
    cursor:take(1, "neighbours.lqi_down")
    cursor:take(1, "neighbours.lqi_up")
end

local function read_lcsm_known(cursor)
    cursor:take(2, "known.origin")
    cursor:take(1, "known.number")
end

local function read_lcsm_reading(cursor)
    cursor:take(2, "readings.origin")
    cursor:take(1, "readings.number")
    cursor:take(2, cursor:peek(2):uint() ~= LCSM_NOBODY and "readings.destination" or nil)
    cursor:payload(cursor:take(2):uint(), "readings.payload")
end

local function read_lcsm_rreq(cursor)
    local has_payload = has_bit(cursor:take(1, "again"):uint(), 0x02)
    cursor:take(2, "acknowledged")
    for _ = 1, cursor:take(1):uint() do
        cursor:branch("Known reading", read_lcsm_known)
    end
    cursor:payload(cursor:left(), has_payload and "payload" or nil)
end

local function read_lcsm_value(cursor, name)
    if name ~= "NREQ" and name ~= "NRES" and name ~= "DFREAD" then
        cursor:take(2, "sequence")
    end
    if name == "NREQ" or name == "GETN" then
        cursor:take(2, "discovery")
        cursor:take(4, "spread_ms")
        cursor:take(1, "threshold_lqi")
    elseif name == "NRES" then
        cursor:take(1, "lqi")
    elseif name == "LPSTAMP" then
        cursor:take(2, "discovery")
    elseif name == "LPACK" then
        cursor:take(1)
    elseif name == "RREQ" then
        read_lcsm_rreq(cursor)
    elseif name ~= "DFREAD" then
        cursor:take(1, "more")
    end
    while name == "NLREP" and cursor:left() > 0 do
        cursor:branch("Neighbour", read_lcsm_neighbour)
    end
    while (name == "RRES" or name == "DFREAD") and cursor:left() > 0 do
        cursor:branch("Reading", read_lcsm_reading)
    end
end

function lcsm.read(cursor)
    expect(cursor:peek(2):uint() ~= LCSM_NOBODY, "There is no source")
    local source, route = cursor:address(2, "source"), {}
    while cursor:peek(2):uint() ~= LCSM_NOBODY do
        route[#route + 1] = cursor:address(2, "route")
    end
    cursor:take(2)
    local layer = cursor:take(1, "sender_layer"):uint()
    local code = cursor:take(1, "type"):uint()
    local name = name_of(LCSM_TYPES, code)
    expect(#route >= LCSM_LEAST_ROUTE[code], "The route is too short")
    expect(math.max(#route, layer) <= LCSM_MAX_LAYERS, "There are too many layers")
    expect(cursor:take(2, "length"):uint() == cursor:left() - 1, "The length is wrong")

    cursor.stop = cursor.stop - 1
    read_lcsm_value(cursor, name)
    cursor.stop = cursor.stop + 1
    expect(cursor:take(1, "command"):uint() == (LCSM_COMMANDS[name] and 1 or 0),
        "C/R does not match the type")
    return ("%s, %s to %s"):format(name, source, route[#route] or "all")
end

-- The prefix that sgroute's captures put before each frame -----------------------------------------

local CONTROL_FORMATS = {
    ["lcsm"] = lcsm, ["load"] = load_format, ["load-g3"] = load_format, ["loadng-g3"] = g3,
}

local prefix = declare("sgroute", "sgroute frame", {
    version = number("Version", 8),
    kind = number("Kind", 8, nil, { [0] = "Control", [KIND_DATA] = "Data" }),
    address_length = number("Address length", 8),
    protocol = function(filter)
        return ProtoField.string(filter, "Protocol")
    end,
})

function prefix.proto.dissector(tvb, pinfo, root)
    -- Other experiments may use the same EtherType.
    if tvb:len() < 5 or tvb(0, 1):uint() ~= PREFIX_VERSION then
        return 0
    end
    local name_length = tvb(3, 1):uint()
    local start = 4 + name_length
    if name_length == 0 or start > tvb:len() then
        return 0
    end
    local tree = root:add(prefix.proto, tvb(0, start))
    tree:add(prefix.fields.version, tvb(0, 1))
    tree:add(prefix.fields.kind, tvb(1, 1))
    tree:add(prefix.fields.address_length, tvb(2, 1))
    tree:add(prefix.fields.protocol, tvb(4, name_length))

    local name = tvb(4, name_length):string()
    local format = CONTROL_FORMATS[name]
    -- LCSM carries its readings inside its own packets.
    if tvb(1, 1):uint() == KIND_DATA and format ~= lcsm then
        format = data
    end
    pinfo.cols.protocol = name
    if not format then
        return start
    end
    dissect(format, tvb, start, pinfo, root, tvb(2, 1):uint())
    return tvb:len()
end

DissectorTable.get("ethertype"):add(LOCAL_EXPERIMENT_ETHERTYPE, prefix.proto)
