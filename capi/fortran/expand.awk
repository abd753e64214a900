# Writes planarz_pfapack.f90, since Fortran 95 has no templates.
#
# The lines from "!each FAMILY..." to "!end" are repeated for each family and each
# type. "!generic" in place of "!each" also wraps each family in its interface.
# In them, these stand for:
#
#   @NAME@   the routine, as in dskpfa      @T@, @R@   its type, and the real one
#   @PF@     the shape of its Pfaffian      {c:...}    text for complex types alone
#   {w:...}  text for a blocked family, which has a workspace

BEGIN {
	split("s d c z", letters)
	split("real real complex complex", types)
	split("singleprec doubleprec singleprec doubleprec", kinds)
}

function optional(line, tag, keep,    inner) {
	while (match(line, "[{]" tag ":[^}]*[}]")) {
		inner = keep ? substr(line, RSTART + 3, RLENGTH - 4) : ""
		line = substr(line, 1, RSTART - 1) inner substr(line, RSTART + RLENGTH)
	}
	return line
}

function routine(family, t,    i, line) {
	for (i = 1; i <= count; i++) {
		line = optional(optional(block[i], "c", t > 2), "w", family !~ /2$/)
		gsub(/@NAME@/, letters[t] family, line)
		gsub(/@T@/, types[t] "(" kinds[t] ")", line)
		gsub(/@R@/, "real(" kinds[t] ")", line)
		gsub(/@PF@/, family ~ /10$/ ? "(2)" : "", line)
		if (line ~ /[^ ]/ || block[i] == "") print line
	}
}

$1 == "!each" || $1 == "!generic" {
	words = split($0, directive)
	count = 0
	next
}

$1 == "!end" {
	for (f = 2; f <= words; f++) {
		if (directive[1] == "!generic") print "  interface " directive[f]
		for (t = 1; t <= 4; t++) routine(directive[f], t)
		if (directive[1] == "!generic") print "  end interface"
	}
	words = 0
	next
}

words { block[++count] = $0; next }

{ print }
