// GraphiQL, under a bar with the examples and the persona switch.

import { createFetcher } from "./fetcher.js";

const { createElement: h, useEffect, useRef, useState } = React;
const { useEditorContext, useExecutionContext } = GraphiQL.React;
const PERSONA = "moim:persona";

const WELCOME = `# Pick an example above, or write your own and press Ctrl-Enter.
# The book on the left opens the reference, where each field shows its rule.
# To use a token, put {"Authorization": "Bearer TOKEN"} under Headers.

query Me {
  viewer {
    user { displayName kind }
    role
    status
  }
}
`;

export function show(examples, cast) {
  ReactDOM.createRoot(document.getElementById("explorer")).render(h(Explorer, { examples, cast }));
}

function Explorer({ examples, cast }) {
  const [persona, setPersona] = useState(sessionStorage.getItem(PERSONA) ?? "");
  const [listening, setListening] = useState(false);
  const token = useRef();
  token.current = cast?.tokens?.[persona];
  // A new fetcher would load the schema again.
  const [fetcher] = useState(() => createFetcher(() => token.current, setListening));

  function choosePersona(name) {
    sessionStorage.setItem(PERSONA, name);
    setPersona(name);
  }

  return h(
    GraphiQL,
    { fetcher, defaultQuery: WELCOME, defaultEditorToolsVisibility: true },
    h(GraphiQL.Logo, null, " "),
    h(Bar, { examples, cast, persona, choosePersona, listening }),
  );
}

// It lives inside GraphiQL to reach the editors, and is drawn in the page's header.
function Bar({ examples, cast, persona, choosePersona, listening }) {
  const { addTab, changeTab, tabs, queryEditor, variableEditor } = useEditorContext();
  const { stop } = useExecutionContext();
  const [opened, setOpened] = useState(null);
  useEffect(() => queryEditor?.setOption("lineWrapping", true), [queryEditor]);
  // Drawing a tab overwrites the editors, so the example goes in afterwards.
  useEffect(() => {
    if (!opened) return;
    queryEditor.setValue(opened.query);
    variableEditor.setValue(opened.variables);
  }, [opened]);

  function become(name) {
    stop(); // A stream that stayed open would still be the last persona's.
    choosePersona(name);
  }

  function open({ query, persona = "", ids = {} }) {
    become(cast?.tokens ? persona : "");
    const index = tabs.findIndex((tab) => tab.query === query);
    if (index < 0) addTab();
    else changeTab(index);
    const variables = Object.entries(ids).map(([name, id]) => [name, cast?.ids?.[id] ?? ""]);
    setOpened({ query, variables: JSON.stringify(Object.fromEntries(variables), null, 2) });
  }

  const bar = h(
    React.Fragment,
    null,
    queryEditor && variableEditor && h(Examples, { examples, open }),
    cast?.tokens && h(Personas, { names: Object.keys(cast.tokens), persona, become }),
    h("p", { role: "status" }, listening ? "● Listening for events" : cast?.message),
  );
  return ReactDOM.createPortal(bar, document.getElementById("bar"));
}

function Examples({ examples, open }) {
  const [chosen, setChosen] = useState("");
  const option = (one, index) => h("option", { key: index, value: index }, one.title);
  const groups = [...new Set(examples.map((one) => one.area))].map((area) =>
    h(
      "optgroup",
      { key: area, label: area },
      examples.map((one, index) => one.area === area && option(one, index)),
    ),
  );
  function onChange({ target }) {
    setChosen(target.value);
    // Inside the event, the tab change would overtake GraphiQL's waiting updates. React would
    // then replay it after them, and it would overwrite the editors a second time.
    setTimeout(open, 0, examples[target.value]);
  }
  const prompt = h("option", { value: "", disabled: true }, "Choose one…");
  return h(Select, { label: "Example", value: chosen, onChange }, prompt, groups);
}

function Personas({ names, persona, become }) {
  return h(
    Select,
    { label: "Persona", value: persona, onChange: ({ target }) => become(target.value) },
    h("option", { value: "" }, "visitor (signed out)"),
    names.map((name) => h("option", { key: name }, name)),
  );
}

function Select({ label, ...properties }) {
  return h(
    "div",
    null,
    h("label", { htmlFor: label }, label),
    h("select", { id: label, ...properties }),
  );
}
