// The card of a change

function changeCard(change, width) {
  const facts = readChange(change),
    { t, earliest, latest, percent, isDoubtful, members } = facts;
  return [
    describeChange(facts),
    [
      make("p", [
        `A ${facts.kind} ${at(t)}`,
        earliest < latest && `, or at any time from ${period(earliest, latest)}`,
        ". ",
        percent !== undefined &&
          `It is ${isDoubtful ? "doubtful" : "sure"}, with a confidence of ${percent}%.`,
      ]),
      make("h3", count(members.length, "member")),
      nameList(members, (node) => nodeLink(node, t), 24, { id: "members" }),
      evidenceSection(change, width),
    ],
  ];
}
