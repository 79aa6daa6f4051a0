/** build.js gives a script that imports a style sheet its text, bundled and minified. */
declare module "*.css" {
  const text: string;
  export default text;
}
