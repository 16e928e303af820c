/** What the command needs to draw a result. */
export { encodePicture, type PictureFormat } from "./encode.ts";
export { curvesScene, solutionScene } from "./figures.ts";
export { Sketch } from "./sketch.ts";
export { sweepScenes } from "./sweep.ts";
