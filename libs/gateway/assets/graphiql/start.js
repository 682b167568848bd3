const { GraphiQL, React, ReactDOM, graphqlWs } = window;

const url = location.origin + location.pathname;
const fetcher = GraphiQL.createFetcher({
  url,
  wsClient: graphqlWs.createClient({ url: url.replace(/^http/, 'ws') }),
});
const query = new URLSearchParams(location.search).get('query') ?? undefined;

ReactDOM.createRoot(document.getElementById('graphiql')).render(
  React.createElement(GraphiQL, { fetcher, query }),
);
